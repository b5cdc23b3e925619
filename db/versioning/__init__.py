"""Reading a state of the database, writing a revision, and comparing two states."""
