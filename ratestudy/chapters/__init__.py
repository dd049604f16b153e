"""A folder or module for each chapter, which offers three things.

`Inputs` is its section of the study file. `calculate(inputs, sheet)` writes its arithmetic on a sheet, and returns
whatever else its report needs. `lay_out(report, inputs, worked)` makes its tables and findings.
"""
