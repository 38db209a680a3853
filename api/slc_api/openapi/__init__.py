"""The OpenAPI spec, generated from the routes' declarations and the records that they answer with."""
