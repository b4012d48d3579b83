# Pinocchio's package requires OpenMP for its parallel targets, which nothing here links.
set(OpenMP_FOUND TRUE)
