# How the input is read. null means that the reader works it out, or asks.
header: null     # true or false: whether the first row names the columns
index: null      # true or false: whether the first column labels the rows
comments: null   # true or false: whether lines that start with # % // are comments
skip_lines: 0    # lines to pass over at the top
columns: []      # use only these columns: names, or indices from 0
ignore: []       # leave these columns out; -1 is the last
delimiter: null  # comma, semicolon, tab, pipe or space
decimal: null    # point or comma
encoding: null   # such as cp1251 or shift_jis
name: null       # the sheet of an .xlsx file, or the array of an .npz or .mat file
member: null     # the file to read in a zip or tar archive
drop_incomplete: false  # drop the rows that have a missing value, and say how many
