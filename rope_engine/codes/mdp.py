"""Warnings and doubts about MDPs."""

from rope_engine.codes.code import ALWAYS, Code

THIN_PAIR = 10
NOTED_THIN, MOST_THIN = 0.01, 0.05  # shares of the policy's steps
MOST_UNSEEN = 0.01
MOST_GAPS = 0.2
LEAST_CORRELATION = 0.02
HINDSIGHT = 0.5  # a column that the rest of the stay explains this far was recorded afterwards
CLOSE_CALLS_WON, CLOSE_CALLS_LEVEL = 0.85, 0.01

DOUBTS = {
    "coarse_bins": Code(
        "Within the bands of a state column, the raw value still predicts both the action and "
        "what follows.",
        'Use `estimator: {"type": "fitted"}`, or narrower bands.',
        ALWAYS,
    ),
    "state_incomplete": Code(
        "Given the state and the action, what follows is still predicted by the stay's earlier "
        "steps, or by an unused column that also predicts the action. The correlation is beyond "
        f"chance, and {LEAST_CORRELATION} or more.",
        "Add the column, or a summary of the earlier steps, to `columns.state`. If the column was "
        "recorded after the step, acknowledge it.",
        ALWAYS,
    ),
    "policy_fits_noise": Code(
        "Where the policy departs from the commonest action and the log cannot tell the two "
        f"apart, the policy's looks better {CLOSE_CALLS_WON:.0%} of the time or more, which is "
        "beyond chance.",
        "Judge the policy on stays that it was not learned from, chosen with `where`.",
        ALWAYS,
    ),
}
CODES = {
    "unseen_pairs": Code(
        "The policy can meet a state and action that the log never shows, or after which it was "
        "always cut off.",
        "Use fewer states (or, for measurements, the fitted estimator), a policy nearer to "
        "practice, or a horizon no longer than the log.",
        f"If the chance is over {MOST_UNSEEN:.0%}.",
    ),
    "thin_pairs": Code(
        f"Over {NOTED_THIN:.0%} of the policy's steps rest on states and actions logged fewer "
        f"than {THIN_PAIR} times.",
        "Use fewer states, or collect more stays.",
        f"If over {MOST_THIN:.0%} do.",
    ),
    "action_never_logged": Code(
        "The policy can take an action that appears nowhere in the log.",
        "Check its spelling, or say what it is worth with `unseen`.",
    ),
    "uncovered_states": Code(
        "No rule matches some states, which the policy cannot reach.", "None, or add a last rule."
    ),
    "cut_off_episodes": Code(
        "Stays were cut off before they ended and before the horizon, so `logged` cannot be "
        "compared with `nominal`.",
        'If they were cut off because they were going badly, set `cut_off: "worst"`.',
    ),
    "no_terminal_steps": Code("No step ends a stay.", "Name `columns.terminal`, if stays do end."),
    "no_final_state": Code(
        "Stays end with no final state, so the worst case may move their endings directly.",
        "Give each a last row with its final state and no action, or name `columns.next_state`.",
    ),
    "terminal_on_final_state": Code(
        "The terminal flag is on a final row with no action; it was applied to the step before.",
        "None, if that is what was meant.",
    ),
    "rewards_ignored": Code(
        "A final row with no action has a reward.", "Move it to the step before.", ALWAYS
    ),
    "broken_episodes": Code(
        "A step's `next_state` is not the following row's state, or a stay goes on after its end.",
        "List the columns of `next_state` in the order of `state`.",
    ),
    "step_gaps": Code(
        f"The step mostly rises by 1, but jumps in under {MOST_GAPS:.0%} of moves.",
        "Restore the rows, if any were lost.",
    ),
    "steps_without_dates": Code("The step is a time of day.", "Add the dates.", ALWAYS),
    "known_model": Code(
        "`columns.weight` makes the table an exact model, with no intervals.",
        "For intervals, give one row for each logged step.",
    ),
    "cautious_comparison": Code(
        "With `versus` and a shift, the difference is a lower bound.", "None."
    ),
    "reduced_precision": Code(
        "Rounding limits the values' accuracy to worse than 1e-8 of their scale.",
        "Lower the discount, or set it to 1 with a horizon.",
    ),
    "theorem_1_uninformative": Code(
        "Under KL, the paper's error bound exceeds the range of possible values.",
        "None: rely on the interval.",
    ),
}
