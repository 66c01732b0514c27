"""`LayerPlan`: the tasks of one run, and the recipe that is stored on each result."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from decolor_bridge import wording
from decolor_bridge.layers import messages
from decolor_bridge.layers.stack import Layer, LayerStack, Task
from decolor_bridge.stored.recipe import Recipe
from decolor_bridge.stored.settings import Settings


@dataclass(frozen=True)
class LayerPlan:
    """The tasks of one run. One map is fitted on the composite of `together`, or else on the only source."""

    stack: LayerStack
    tasks: list[Task]
    together: list[Layer] = field(default_factory=list)
    note: str = ""
    warning: str = ""
    run_id: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def is_whole(self) -> bool:
        return self.tasks[0].source is None

    @property
    def earlier_map(self) -> str:
        """The map of the results that are made again, whose grays are kept; or ""."""
        recipe = self.tasks[0].recipe
        return recipe.gray_map if recipe else ""

    @property
    def retouched(self) -> list[str]:
        """The names of the earlier results that the user has painted on."""
        return [task.earlier.name for task in self.tasks if task.earlier and task.is_retouched]

    def replacing_retouched(self) -> "LayerPlan":
        """The same plan, but overwriting retouched results. For when the user has agreed to that."""
        return replace(self, tasks=[replace(task, is_retouched=False) for task in self.tasks])

    def recipe(
        self,
        task: Task,
        settings: Settings,
        gray_map: str,
        identify: Callable[[Layer], str],
        *,
        origin: tuple[int, int],
        checksum: str,
        live: bool = False,
    ) -> Recipe:
        """The recipe to store on the task's result.

        `identify` gives a layer's persistent id. `origin` is the canvas position of the source, or for the
        whole picture that of the result.
        """
        return Recipe(
            settings.method,
            settings.parameters(),
            identify(task.source) if task.source else "",
            task.source.name if task.source else "",
            tuple(map(identify, self.together)),
            live,
            task.selection,
            origin,
            gray_map,
            checksum,
            self.run_id,
        )


def result_name(task: Task) -> str:
    """The name for a result that goes on a new layer."""
    return messages.new_layer_name(task.source.name) if task.source else wording.WHOLE_NAME
