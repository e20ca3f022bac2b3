"""Values as the HDF5 library lays them out in memory. h5py's own conversions crash on some nested types."""

import ctypes

import h5py
import numpy as np

TEXT = np.dtype("u8", metadata={"text": True})
KEPT = []  # what the pointers point at


def c_type(kind):
    """The NumPy type for an HDF5 one, with addresses in place of strings and lists."""
    if isinstance(kind, h5py.h5t.TypeCompoundID):
        members = range(kind.get_nmembers())
        return np.dtype(
            {
                "names": [kind.get_member_name(i).decode() for i in members],
                "formats": [c_type(kind.get_member_type(i)) for i in members],
                "offsets": [kind.get_member_offset(i) for i in members],
                "itemsize": kind.get_size(),
            }
        )
    if isinstance(kind, h5py.h5t.TypeArrayID):
        return np.dtype((c_type(kind.get_super()), kind.get_array_dims()))
    if isinstance(kind, h5py.h5t.TypeVlenID):
        return np.dtype([("length", "u8"), ("address", "u8")], metadata={"item": c_type(kind.get_super())})
    if isinstance(kind, h5py.h5t.TypeStringID) and kind.is_variable_str():
        return TEXT
    return kind.dtype


def marked(kind, mark):
    return (kind.metadata or {}).get(mark)


def kept(array):
    KEPT.append(array)
    return array.ctypes.data


def random_values(random, kind, shape):
    values = np.zeros(shape, kind)
    flat = values.reshape(-1)
    if marked(kind, "text"):
        texts = (f"text {random.integers(1000)}"[: random.integers(9)] for _ in flat)
        flat[:] = [kept(np.array(text, "S10")) for text in texts]
    elif marked(kind, "item") is not None:
        flat["length"] = random.integers(4, size=flat.size)
        flat["address"] = [kept(random_values(random, marked(kind, "item"), (n,))) for n in flat["length"]]
    elif kind.names:
        for name in kind.names:
            values[name] = random_values(random, kind[name].base, values[name].shape)
    elif kind.kind == "f":
        flat[:] = np.sin(np.arange(flat.size) / 40 + random.random()) + random.normal(0, 0.01, flat.size)
    elif kind.kind in "iu":
        flat[:] = random.integers(0, 2 if marked(kind, "enum") else 120, flat.size)
    else:
        flat[:] = random.integers(97, 123, flat.size * kind.itemsize, "u1").view(kind)
    return values


def plain(values, kind):
    """Values in a form that == compares to the bit, with no addresses and none of the padding of a compound."""
    item = marked(kind, "item")
    if marked(kind, "text"):
        return [ctypes.string_at(int(address)) if address else None for address in values.flat]
    if item is not None:
        lists = (ctypes.string_at(int(v["address"]), int(v["length"]) * item.itemsize) for v in values.flat)
        return [plain(np.frombuffer(data, item), item) for data in lists]
    if kind.names:
        return [plain(values[name], kind[name].base) for name in kind.names]
    return values.tobytes()
