"""Warnings about bandits."""

from rope_engine.codes.code import Blocks, Code, Meaning

POOR_SHARE, POOR_ROWS, POOR_TOP_SHARE = 0.05, 1000, 0.1
UNSUPPORTED_WARNS, UNSUPPORTED_BLOCKS = 0.001, 0.01
UNOBSERVED_WARNS, UNOBSERVED_BLOCKS = 0.01, 0.05
SMALL_CELL, SMALL_CELLS_WARN, SMALL_CELLS_BLOCK = 10, 0.2, 0.8
WEIGHTS_OFF = 0.03
FEWEST_EVENTS = 5
FEWEST_FOLLOWED = 10
UNMATCHED_RATIO, UNMATCHED_WARNS, UNMATCHED_BLOCKS = 50, 0.002, 0.01
FEWEST_SITE_ROWS = 100


def overlap_threshold(n_actions: int) -> float:
    """The chance under which the log hardly takes an action."""
    return min(0.01, 0.2 / n_actions)


class BanditCode(Code):
    ESTIMATED_PROPENSITIES = Meaning(
        title="the chances of treatment were estimated",
        raised="The chances of treatment were estimated, which assumes no hidden confounding.",
        mend="Give them if they are known. If not, read `confounding_breaking_point`.",
    )
    MISCALIBRATED_PROPENSITIES = Meaning(
        title="the estimated chances of treatment fit badly",
        raised="In some tenth of the estimated chances, treatment was clearly more or less "
        "frequent.",
        mend="Give the true propensities, or the covariates that drove the decision.",
        blocks=Blocks.ALWAYS,
    )
    WEIGHTS_OFF = Meaning(
        title="the stated chances of treatment do not fit the data",
        raised=f"The importance weights miss an average of 1 by {WEIGHTS_OFF} and 4 standard "
        "errors.",
        mend="Check that the propensity is the chance of the action that was logged.",
        blocks=Blocks.ALWAYS,
    )
    POOR_OVERLAP = Meaning(
        title="too few patients were treated as the policy would",
        raised=f"The effective rows are under {POOR_SHARE:.0%} of all and under {POOR_ROWS:,}, or "
        f"a few weights over 10 dominate, as when one row carries {POOR_TOP_SHARE:.0%}. The "
        "weights for gaps, censoring and a target count too. The fitted estimator has [limits of "
        "its own](../guides/continuous-states.md).",
        mend="Judge a policy nearer to practice, or narrow the patients with `where`.",
        blocks=Blocks.ALWAYS,
    )
    UNSUPPORTED_ACTIONS = Meaning(
        title="treatments that such patients never had",
        raised=f"For over {UNSUPPORTED_WARNS:.1%} of patients the policy needs an action that they "
        "had under a 1% chance of, or under 0.2/actions where that is less.",
        mend="Let the policy follow practice for them, or leave them out with `where`.",
        blocks=Blocks.SOMETIMES,
        blocks_when=f"Over {UNSUPPORTED_BLOCKS:.0%}.",
    )
    UNOBSERVED_GROUPS = Meaning(
        title="groups never treated as the policy would",
        raised=f"Over {UNOBSERVED_WARNS:.0%} of patients are in groups where nobody was treated as "
        "the policy would.",
        mend="Use wider bins or fewer features.",
        blocks=Blocks.SOMETIMES,
        blocks_when=f"Over {UNOBSERVED_BLOCKS:.0%}.",
    )
    SMALL_GROUPS = Meaning(
        title="groups that are too small",
        raised=f"Over {SMALL_CELLS_WARN:.0%} of the worst case lies in groups of under "
        f"{SMALL_CELL} rows.",
        mend="Use wider bins or fewer features.",
        blocks=Blocks.SOMETIMES,
        blocks_when=f"Over {SMALL_CELLS_BLOCK:.0%}.",
    )
    FEW_EVENTS = Meaning(
        title="too few events",
        raised=f"With `versus`, a policy has under {FEWEST_EVENTS} of a binary outcome's rarer "
        "value.",
        mend="Collect more data.",
        blocks=Blocks.ALWAYS,
    )
    EMPTY_GROUP = Meaning(
        title="a group with no patients",
        raised="No row falls in a group that `shares` bounds.",
        mend="Mend its conditions, or remove it.",
        blocks=Blocks.SOMETIMES,
        blocks_when="If its `max` is above 0.",
    )
    OUTSIDE_OBSERVED_RANGE = Meaning(
        raised="Noise in the weights put the worst case outside the outcomes' range.",
        mend="Read the interval.",
    )
    SMOOTHED_ESTIMATOR = Meaning(
        raised="`smoothed` guards against another set of shifts, and has no interval.",
        mend="Use the default estimator for a verdict.",
    )
    OUTCOMES_MISSING = Meaning(
        raised="Some outcomes are missing, and were modelled or bounded as asked.",
        mend="Run it both ways, to see how much rests on the choice.",
    )
    SHORT_FOLLOW_UP = Meaning(
        title="too few were followed to the end",
        raised=f"Under {FEWEST_FOLLOWED} patients treated as the policy would were followed to "
        "`survival.at`.",
        mend="Choose an earlier time.",
        blocks=Blocks.ALWAYS,
    )
    TARGET_UNMATCHED = Meaning(
        title="patients with nobody like them in the data",
        raised=f"Over {UNMATCHED_WARNS:.1%} of the target has a label or a gap that the log lacks, "
        f"a number well outside its range, or traits {UNMATCHED_RATIO} times as common as in it.",
        mend="Leave them out of the target, or get a log that has such patients.",
        blocks=Blocks.SOMETIMES,
        blocks_when=f"Over {UNMATCHED_BLOCKS:.0%}.",
    )
    SITES_UNEXPLAINED = Meaning(
        title="sites differ by more than their patients do",
        raised="Sites differ by more than their mix of the shift's features explains.",
        mend='Name more features, or judge a new site with `"scope": "new_site"` in the gate.',
        blocks=Blocks.SOMETIMES,
        blocks_when="Unless `gate.scope` is `new_site`.",
    )
    SITE_BOUND_BROKEN = Meaning(
        title="a site does worse than the worst case",
        raised="A site's whole interval is worse than the other sites' worst case.",
        mend="Read `new_site`.",
    )
    SHIFT_TOO_MILD = Meaning(
        title="a site already lies beyond the shift",
        raised="A site's mix lies beyond the stated shift by more than chance.",
        mend="State a stronger shift.",
    )
    SITES_NOT_CHECKED = Meaning(
        raised=f"A site has under {FEWEST_SITE_ROWS} rows (30 in a scan), or too few clusters to "
        "name.",
        mend="None: it still counts towards `new_site`.",
    )
    SITES_NOT_COMPARABLE = Meaning(
        raised="Most of a site's patients are in groups that the others lack.",
        mend="Use wider bins.",
    )
    SITES_TOO_FEW = Meaning(
        raised="No site could be compared with the others, and there are under three.",
        mend="Add sites.",
    )
