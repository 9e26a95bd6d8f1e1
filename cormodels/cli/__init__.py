"""The ``cormodels`` command.

It computes nothing itself: it turns flags into calls of the library, and prints what they return.

=============== ==================================================================================
`command`       `main`, which runs the rest in this order
`commands`      what ``--help`` says of each command, with its examples
`flags`         the table of flags, with their help
`help_layout`   how ``--help`` is wrapped
`flag_values`   how the text after a flag is read
`arguments`     from what was typed to a dict of options
`reading`       from a file's name to a frame or a cross-tab
`rows`          ``--where``, and the previews and unfinished records that it can leave out
`profiles`      for ``conjoint --profiles``: joining a wide file of ratings to its profiles
`forms`         for the same: matching the profiles to a form's questions
`rating_words`  for the same: a word among the ratings
`raw_choices`   for ``choice`` and ``maxdiff`` without ``--task``: stacking a raw export
`questions`     for ``mca``: finding the questions in a survey's export
`fitting`       from the options to a fitted model
`design`        the ``design`` command, which has no data and no model
`level_lists`   for ``design FILE``: reading the attributes and their levels
`follow_ups`    after a conjoint or choice fit: respondents, hold-outs, shares and prices
`classes`       for ``choice --classes``: latent classes, and their members' traits
`messages`      warnings, errors and notes, with their advice worded as flags
`brevity`       keeping the warnings short, however many and long the columns' names are
`outputs`       the printed summaries, the reports and the plot
`streams`       standard output and error, which a reader such as ``head`` may close early
=============== ==================================================================================

The options are one dict, which each step empties of those that it handles. What is left at the end
goes to the model as keywords. So a new keyword of a model needs only an entry in `flags`.
"""

from .command import main
