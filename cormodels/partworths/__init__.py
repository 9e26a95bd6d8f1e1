"""Attributes and their part-worths, which conjoint and choice models share.

A product, or *profile*, has a level of each attribute, and its *utility* is the sum of what those
levels are worth. The same utilities are written in three ways:

*part-worths*
    A number for each level of each term. ``linear(price)`` has one for each price that was shown.
*coefficients*
    The same, except that a linear term has a slope, and perhaps a square. An intercept comes last.
    These are what the user is shown, and what gives a new product its utility.
*parameters*
    Only as many numbers as the data can determine, for a model to estimate. Coefficients are more,
    since adding a constant to all of one term's and taking it from another's changes nothing.

===================  ===========================================================================
`applicability`      filling the blanks of an attribute that only some alternatives have
`counted`            the levels that each term has in the data, and each row's level
`design`             how the terms nest and correlate, and least squares for their part-worths
`profiles`           products, as the few coefficients that each one sums
`term_coefficients`  which coefficients one term has
`attributes`         those of all terms: coding products, and going to and from part-worths
`centring`           numbers measured from their middle, so that a fit keeps its digits
`basis`              parameters for the coefficients
`coding`             coefficients that sum to zero, or that are zero at reference levels
`estimates`          coefficients with their covariance: tables, contrasts and Wald's test
`pairwise`           tests of every pair of an attribute's levels
`traits`             variables that describe the respondent, and how to take them out of the terms
`together`           which levels of different terms were shown together
`varied`             the attributes that the study varied, however many terms each one has
`importance`         those attributes' ranges of utility
`item_scores`        MaxDiff's scores, which sum to 100
`diagnostics`        warnings about the levels that an attribute has
`forbidden`          combinations of levels that no product may have
`pricing`            willingness to pay, and ideal points
`saved`              attributes and estimates as the plain values of a saved file
`wald`               the public methods that conjoint and choice results get from all this
===================  ===========================================================================

Throughout, ``t`` is the position of a term among a model's terms. A term *contains* those that
cross only some of its variables, as ``brand:size`` contains ``brand``. They are its *lower* terms.
A *crossed slope*, such as ``brand:linear(price)``, has a line for each brand. The brands are its
*free* levels, and the lines' intercepts are its *constants*.
"""
