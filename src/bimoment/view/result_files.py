"""The folder of a job's results, and the numbers in it: JSON, CSV and VTU. No plotting library is imported."""

from collections.abc import Iterable
from typing import Any

from bimoment.analysis.job import MODELS, Job
from bimoment.analysis.solve import AnyResult, JobResult
from bimoment.io.mesh_export import files_read_by
from bimoment.io.mesh_files import write_mesh
from bimoment.io.output_folder import OutputFolder
from bimoment.io.result_document import solved_models, static_state
from bimoment.io.result_tables import TABLES, csv_tables
from bimoment.io.safe_files import AnyPath
from bimoment.view.fields import SurfaceFields
from bimoment.view.result_pictures import PICTURES

_NUMBERS = ("results.json", *(f"{table}.csv" for table in TABLES), *(f"{model}.vtu" for model in MODELS))


def result_folder(job: Job, folder: AnyPath, inputs: Iterable[AnyPath] = ()) -> OutputFolder:
    """The folder, once it is known to be writable without replacing the job's mesh or the other `inputs`."""
    return OutputFolder(folder, "results.files", (*_NUMBERS, *PICTURES), [*inputs, *files_read_by(job.member)])


def write_numbers(results: JobResult, document: dict[str, Any], folder: OutputFolder) -> None:
    """Replace the folder's earlier results with the JSON `document` of these, its tables, and their fields."""
    folder.clear()
    folder.write_json("results.json", document)
    for table, text in csv_tables(document).items():
        folder.write_text(f"{table}.csv", text)
    for model, result in solved_models(results).items():
        _write_fields(result, folder.path(f"{model}.vtu"))
        folder.record(f"{model}.vtu")


def _write_fields(result: AnyResult, path: AnyPath) -> None:
    """The unloaded surface, with the fields of the state in equilibrium, and the displacement of each mode."""
    state, modes = static_state(result), list(getattr(result, "modes", ()))
    surface = SurfaceFields(state or modes[0])
    on_points = {} if state is None else surface.point_data()
    on_points |= {f"mode_{number}": SurfaceFields(mode)["displacement"] for number, mode in enumerate(modes, 1)}
    write_mesh(surface.mesh, path, on_points)
