"""Every guess about a user's data, and the words that those guesses look for.

A guess takes plain labels, arrays or frames, and returns what it found. It neither warns nor
changes the data: the reader or the model that asked decides what to do, and tells the user.

==================== =============================================================================
`lexicon`            all the words that the guesses look for
`frequencies`        how often each of a column's values occurs, for the next four
`measurements`       numbers that are ages or wages, and not the codes of answers
`identifiers`        people's names, participant codes and addresses
`write_ins`          comments, and the text that is typed beside "Other"
`roles`              what a column is, for which it asks the three above
`platform_layouts`   the order and shape of a platform's own columns, in any language
`platforms`          the columns that a survey platform adds to its export
`records`            the rows that a platform marks as previews or as unfinished
`multiple_responses` cells that list several ticked options
`ticks`              the values of a tick box that mean a tick, and those that mean none
`missing_codes`      answers that stand for no answer, such as "Don't know" or -99
`quantities`         the amounts that labels state, as in "Under 2 years"
`valence`            how good an answer sounds
`order`              the order of a question's answers, for which it asks the three above
`ranks`              whether numbers are ranks, rather than ratings
`rating_columns`     which columns of a form hold the ratings of which profiles
`level_layouts`      whether a file lists attributes in its columns, in its rows or in pairs
`totals`             the rows of a cross-tab that summarise the others
`rates`              the rows of a cross-tab that are derived from the others, as rates are
`symbols`            what statistical offices print for a suppressed count, and after a number
`slips`              a rare number that seems mistyped, as 1500 for 15.00
`dummies`            columns that together code one attribute
`tasks`              the rows of a choice study that are no products, and miscoded picks
`applicability`      blanks where an attribute does not apply to an alternative
`picks`              the alternative that an answer such as "Option B" names
`wide_names`         the attributes and alternatives in names such as price1 and car_cost
`weights`            whether weights are the counts of a table, or a survey's
==================== =============================================================================

The thresholds here are our judgement, unless a comment names another source.
"""
