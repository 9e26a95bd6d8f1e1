"""Every guess about a user's data, and the words that those guesses look for.

A guess takes plain labels, arrays or frames, and returns what it found. It neither warns nor
changes the data: the reader or the model that asked decides what to do, and tells the user.

The thresholds here are our judgement, unless a comment names another source.
"""
