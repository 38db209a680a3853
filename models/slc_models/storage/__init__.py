"""The database connection, the tables, and the formats of what they hold."""
