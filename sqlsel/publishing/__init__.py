"""A release: indices whose past stays, and what a briefing says of their latest values."""
