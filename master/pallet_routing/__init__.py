"""The methods of pallet routing."""
