"""What the API offers: keys, instances, runs and the service's figures."""
