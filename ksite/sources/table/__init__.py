"""Files as people save them, read into one kind of table; and its dates and numbers."""
