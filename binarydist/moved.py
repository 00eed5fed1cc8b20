"""Where modules have gone. A pickle names the module of each class, and users keep pickles."""

import grassmann.moved

MOVED = {
    "binarydist.fitting.experiments": "binarydist.paper.experiments",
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
