"""Every warning's code, threshold and mend. `docs/warnings.md` is made from this table."""

from rope_engine.codes import bandit, doubts, fitted, general, mdp, reading
from rope_engine.codes.code import Code

SECTIONS: dict[str, dict[str, Code]] = {
    "Doubts": doubts.CODES | mdp.DOUBTS,
    "Any evaluation or scan": general.CODES,
    "Bandits": bandit.CODES,
    "MDPs": mdp.CODES,
    "MDPs with continuous states": fitted.CODES,
    "Reading a table": reading.CODES,
}
CODES = {code: row for section in SECTIONS.values() for code, row in section.items()}
