"""What is stored: the ledger with its entries and their facts, and the built site's record."""
