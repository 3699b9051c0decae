class Casts {
    Object[] all = {
        (a) - b, (int) - b, (a) (b), (a & b) c, (a & b) + c, (a[]) b, (a[0]),
        (a) -> a, (a, b) -> { }, (Runnable) () -> go(), (final var a) -> a,
    };
}
