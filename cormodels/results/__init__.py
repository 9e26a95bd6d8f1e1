"""What the results of every model share: summaries, exports, clouds, maps and cross-checks.

A model's results class inherits its public methods from here, and says only what they are to show:
a `Document` for a summary, and a `Scene` for a map. The `report` package prints and draws those.

The base classes

=============== ==================================================================================
`preview`       `Previewed`, with the ``repr`` and the HTML of every model, result and cloud
`absences`      `ExplainsAbsences`, which says why one of statsmodels' attributes is lacking
`keywords`      `explains_keywords`, which says where a model's misplaced argument belongs
`base`          `Results`, with ``summary``, ``to_html`` and ``to_excel``
`maps`          `ResultsWithMap`, with ``plot`` and ``explore``, and the options of the two
`flipping`      `ReversibleResults`, with ``flip``
`saved`         `SavableResults`, with ``save``, and the `SavedResults` that ``load`` returns
`saved_maps`    what the loaded results that have a map share
=============== ==================================================================================

The public objects that several models return

=============== ==================================================================================
`cloud`         `Cloud`: points on the principal axes, with their masses and contributions
`replicates`    `Replicates`: the errors, intervals and regions of one resampled result
`bootstrap`     `Bootstrap`: all the results that were resampled, with their summary and plot
`cross_check`   `CrossCheck`: identities between methods, each computed both ways
=============== ==================================================================================

The parts that a model builds its tables and maps from

=============== ==================================================================================
`dimensions`    labelling dimensions, and reading ``n_dims=``, ``dims=`` and ``normalization=``
`display`       a cloud as a layer of a map, as a table, or as a chart of contributions
=============== ==================================================================================
"""
