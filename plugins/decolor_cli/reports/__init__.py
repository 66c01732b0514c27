"""What `decolor compare` and `decolor score` show."""
