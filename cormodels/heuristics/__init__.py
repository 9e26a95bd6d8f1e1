"""Every guess about a user's data, and the words that those guesses look for."""
