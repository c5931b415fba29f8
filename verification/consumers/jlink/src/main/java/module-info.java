module example.image {
    requires dev.lease;
}
