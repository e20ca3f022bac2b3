/* Reads a file with the Exodus library, and prints its sizes and the mean of its last nodal variable. */
#include <exodusII.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  int memory = sizeof(double), stored = 0, dimensions, nodes, elements, blocks, node_sets, side_sets, variables;
  float version;
  char title[MAX_LINE_LENGTH + 1];
  int file = count == 2 ? ex_open(arguments[1], EX_READ, &memory, &stored, &version) : -1;
  if (file < 0) return 1;
  if (ex_get_init(file, title, &dimensions, &nodes, &elements, &blocks, &node_sets, &side_sets) < 0) return 1;
  double *values = calloc(nodes, sizeof *values), sum = 0;
  if (ex_get_variable_param(file, EX_NODAL, &variables) < 0) return 1;
  if (ex_get_var(file, 1, EX_NODAL, variables, 1, nodes, values) < 0) return 1;
  for (int i = 0; i < nodes; i++) sum += values[i];
  printf("%s\n%d nodes, %d elements, %d blocks, %d variables, mean %.2g\n", arguments[1], nodes, elements, blocks,
         variables, sum / nodes);
  return ex_close(file) < 0;
}
