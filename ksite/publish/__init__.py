"""What leaves the machine: ledger entries, notifications, the finished folder, workflows."""
