"""Release dates for the operations of one assembled order."""
