# Stands in for a port's own manifest, which the boards' manifests include: the qemu port has none.
