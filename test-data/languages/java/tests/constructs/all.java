class All {
    Object[] all = { (List<List<T>>) a, () -> a < b, All::new, a >> 1 };
}
