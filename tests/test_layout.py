"""No module of the package imports itself, by any route."""

import graphlib
import re

import grimp


def imports(**options):
    graph = grimp.build_graph("cormodels", cache_dir=None, **options)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def test_imports_have_no_circle_but_for_results_that_name_their_model():
    every, at_run_time = imports(), imports(exclude_type_checking_imports=True)
    for name, imported in every.items():
        if own := re.fullmatch(r"(cormodels\.models\.\w+)\.results", name):
            imported -= {f"{own[1]}.model"} - at_run_time[name]
    assert len(list(graphlib.TopologicalSorter(every).static_order())) == len(every) > 100


def test_no_module_name_has_a_leading_underscore():
    assert not [name for name in imports() if re.search(r"\._[a-z]", name)]
