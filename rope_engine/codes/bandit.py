"""Warnings about bandits."""

from rope_engine.codes.code import ALWAYS, Code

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


CODES = {
    "estimated_propensities": Code(
        "The chances of treatment were estimated, which assumes no hidden confounding.",
        "Give them if they are known. If not, read `confounding_breaking_point`.",
    ),
    "miscalibrated_propensities": Code(
        "In some tenth of the estimated chances, treatment was clearly more or less frequent.",
        "Give the true propensities, or the covariates that drove the decision.",
        ALWAYS,
    ),
    "weights_off": Code(
        f"The importance weights miss an average of 1 by {WEIGHTS_OFF} and 4 standard errors.",
        "Check that the propensity is the chance of the action that was logged.",
        ALWAYS,
    ),
    "poor_overlap": Code(
        f"The effective rows are under {POOR_SHARE:.0%} of all and under {POOR_ROWS:,}, or a few "
        f"weights over 10 dominate, as when one row carries {POOR_TOP_SHARE:.0%}. The weights for "
        "gaps, censoring and a target count too. The fitted estimator has "
        "[limits of its own](continuous-states.md).",
        "Judge a policy nearer to practice, or narrow the patients with `where`.",
        ALWAYS,
    ),
    "unsupported_actions": Code(
        f"For over {UNSUPPORTED_WARNS:.1%} of patients the policy needs an action that they had "
        "under a 1% chance of, or under 0.2/actions where that is less.",
        "Let the policy follow practice for them, or leave them out with `where`.",
        f"Over {UNSUPPORTED_BLOCKS:.0%}.",
    ),
    "unobserved_groups": Code(
        f"Over {UNOBSERVED_WARNS:.0%} of patients are in groups where nobody was treated as the "
        "policy would.",
        "Use wider bins or fewer features.",
        f"Over {UNOBSERVED_BLOCKS:.0%}.",
    ),
    "small_groups": Code(
        f"Over {SMALL_CELLS_WARN:.0%} of the worst case lies in groups of under {SMALL_CELL} rows.",
        "Use wider bins or fewer features.",
        f"Over {SMALL_CELLS_BLOCK:.0%}.",
    ),
    "few_events": Code(
        f"With `versus`, a policy has under {FEWEST_EVENTS} of a binary outcome's rarer value.",
        "Collect more data.",
        ALWAYS,
    ),
    "empty_group": Code(
        "No row falls in a group that `shares` bounds.",
        "Mend its conditions, or remove it.",
        "If its `max` is above 0.",
    ),
    "outside_observed_range": Code(
        "Noise in the weights put the worst case outside the outcomes' range.", "Read the interval."
    ),
    "smoothed_estimator": Code(
        "`smoothed` guards against another set of shifts, and has no interval.",
        "Use the default estimator for a verdict.",
    ),
    "outcomes_missing": Code(
        "Some outcomes are missing, and were modelled or bounded as asked.",
        "Run it both ways, to see how much rests on the choice.",
    ),
    "short_follow_up": Code(
        f"Under {FEWEST_FOLLOWED} patients treated as the policy would were followed to "
        "`survival.at`.",
        "Choose an earlier time.",
        ALWAYS,
    ),
    "target_unmatched": Code(
        f"Over {UNMATCHED_WARNS:.1%} of the target has a label or a gap that the log lacks, a "
        f"number well outside its range, or traits {UNMATCHED_RATIO} times as common as in it.",
        "Leave them out of the target, or get a log that has such patients.",
        f"Over {UNMATCHED_BLOCKS:.0%}.",
    ),
    "sites_unexplained": Code(
        "Sites differ by more than their mix of the shift's features explains.",
        'Name more features, or judge a new site with `"scope": "new_site"` in the gate.',
        "Unless `gate.scope` is `new_site`.",
    ),
    "site_bound_broken": Code(
        "A site's whole interval is worse than the other sites' worst case.", "Read `new_site`."
    ),
    "shift_too_mild": Code(
        "A site's mix lies beyond the stated shift by more than chance.", "State a stronger shift."
    ),
    "sites_not_checked": Code(
        f"A site has under {FEWEST_SITE_ROWS} rows (30 in a scan), or too few clusters to name.",
        "None: it still counts towards `new_site`.",
    ),
    "sites_not_comparable": Code(
        "Most of a site's patients are in groups that the others lack.", "Use wider bins."
    ),
    "sites_too_few": Code(
        "No site could be compared with the others, and there are under three.", "Add sites."
    ),
}
