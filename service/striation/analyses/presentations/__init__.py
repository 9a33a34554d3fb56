"""What each kind's report says and plots."""
