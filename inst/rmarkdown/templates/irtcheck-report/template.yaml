name: Item response model check
description: Findings, plots and tables from irtcheck, for a fit or a table of responses.
create_dir: false
