"""Methods for slotted lines."""
