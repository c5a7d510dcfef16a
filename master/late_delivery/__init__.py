"""The methods for late deliveries."""
