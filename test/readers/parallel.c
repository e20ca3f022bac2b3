/* Each MPI rank reads its own step of ssh, collectively. The first prints them all. */
#include <hdf5.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  int rank, ranks;
  MPI_Init(&count, &arguments);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  hid_t access = H5Pcreate(H5P_FILE_ACCESS), transfer = H5Pcreate(H5P_DATASET_XFER);
  H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
  H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
  hid_t file = H5Fopen(arguments[1], H5F_ACC_RDONLY, access);
  hid_t ssh = H5Dopen2(file, "ssh", H5P_DEFAULT), space = H5Dget_space(ssh);

  hsize_t dims[2];
  H5Sget_simple_extent_dims(space, dims, NULL);
  int cells = (int)dims[1];
  double *step = malloc(cells * sizeof *step), *all = malloc(ranks * cells * sizeof *all);
  H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){rank, 0}, NULL, (hsize_t[]){1, cells}, NULL);
  hid_t memory = H5Screate_simple(1, &dims[1], NULL);
  if (H5Dread(ssh, H5T_NATIVE_DOUBLE, memory, space, transfer, step) < 0) MPI_Abort(MPI_COMM_WORLD, 1);
  MPI_Gather(step, cells, MPI_DOUBLE, all, cells, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  for (int i = 0; rank == 0 && i < ranks * cells; i++) printf("%.17g\n", all[i]);
  H5Dclose(ssh);
  H5Fclose(file);
  return MPI_Finalize();
}
