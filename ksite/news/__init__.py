"""What subscribers are told: the ledger, new entries and notifications."""
