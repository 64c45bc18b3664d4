from dataclasses import dataclass

ALWAYS = "Always."
IF_STRICT = "With `gate.strict`."


@dataclass(frozen=True)
class Code:
    """Each text is Markdown, and takes its figures from the thresholds that the checks use."""

    raised: str
    mend: str
    blocks: str = ""  # when it keeps a gate from passing

    @property
    def always_blocks(self) -> bool:
        return self.blocks == ALWAYS
