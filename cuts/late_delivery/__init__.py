"""The cuts of late deliveries."""
