"""Where modules have gone. A pickle names the module of each class, and users keep pickles."""

import grassmann.moved

MOVED = {
    "binarydist.fitting.barrier": "binarydist.fitting.search.barrier",
    "binarydist.fitting.bernoulli": "binarydist.fitting.search.bernoulli",
    "binarydist.fitting.experiments": "binarydist.paper.experiments",
    "binarydist.fitting.families": "binarydist.fitting.search.families",
    "binarydist.fitting.mixtures": "binarydist.fitting.search.mixtures",
    "binarydist.fitting.single": "binarydist.fitting.search.single",
    "binarydist.numeric.gauge": "binarydist.numeric.queries.gauge",
    "binarydist.numeric.information": "binarydist.numeric.queries.information",
    "binarydist.numeric.parameter": "binarydist.numeric.inputs.parameter",
    "binarydist.numeric.rows": "binarydist.numeric.inputs.rows",
    "binarydist.numeric.storage": "binarydist.numeric.loading",
    "binarydist.symbolic.identities": "binarydist.paper.identities",
    "binarydist.symbolic.identities.claims": "binarydist.paper.identities.claims",
    "binarydist.symbolic.identities.report": "binarydist.paper.identities.report",
}


def install() -> None:
    grassmann.moved.install(MOVED)
