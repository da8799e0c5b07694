"""What the witnesses of chosen columns share: their answer file, columns.csv."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from harness.formats.answers import STRAY, Answer, AnswerFiles
from harness.witness import Witness


@dataclass(frozen=True, eq=False, kw_only=True)
class ChosenColumns(Witness[dict[str, Any]]):
    """Without `names`, a column is called by its index. The check gives a row for a table."""

    answer_fields: ClassVar[tuple[str, ...]] = ("columns",)

    columns: list[int]
    names: list[str] | None = None

    def name_of(self, column: int) -> str:
        return self.names[column] if self.names and 0 <= column < len(self.names) else str(column)

    def answer_files(self) -> dict[str, Answer]:
        names = [self.name_of(column) for column in self.columns]
        return {"columns.csv": {"index": self.columns, "name": names}}

    def with_answers(self, files: AnswerFiles) -> Self:
        table = files.table("columns.csv")
        lines = zip(table.numbers("index", int).tolist(), table.column("name"), strict=True)
        columns = [index if name == self.name_of(index) else STRAY for index, name in lines]
        return replace(self, columns=columns)
