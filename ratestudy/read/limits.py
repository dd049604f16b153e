"""How large a study may be. Each limit is far above real use; docs/limits.md lists them."""

YAML_BYTES = 5_000_000
YAML_DEPTH = 20
YAML_VALUES = 500_000  # with every alias written out
BASE_CHAIN = 10
FILE_BYTES = 1_000_000_000  # also for what a zip file or a workbook unpacks to
TABLE_ROWS = 200_000
SERIES_ROWS = 20_000_000  # hourly data and traces
COLUMNS = 16_384
SHEET_CELLS = 20_000_000
TITLE_ROWS = 100
STUDY_YEARS = 300
TEXT_LENGTH = 2_000
FORMULA_DEPTH = 100  # signs and functions, each on the result of the one before
FORMULA_ROUNDS = 400  # chapters' inputs that are formulas, each resting on the one before
WORKSHEET_LINES = 50_000  # with each year as one
WORKSHEET_USES = 1_000_000  # of one line by another, with each run written out
PICTURE_BYTES = 20_000_000  # of a logo or a Word template
