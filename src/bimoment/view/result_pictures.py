"""The pictures and the report in the folder of a job's results."""

from bimoment.analysis.solve import JobResult
from bimoment.io.output_folder import OutputFolder

PICTURES = ()


def write_pictures(results: JobResult, folder: OutputFolder) -> None:
    """Draw them."""
