"""A sender's socket and the viewers' share nothing but the database and the stream's folder."""
