"""A reader for each form of file: text tables, workbooks, JSON, NumPy, MATLAB and myolive's own."""
