class Generics<T extends Comparable<T> & Cloneable> {
    Map<String, List<int[]>> table = new HashMap<>();

    boolean test(int a, int b) {
        List<List<? super T>> nested;
        use(a < b, b > a, a >> b >>> 1, List<T>::size, Util.<T>first());
        return this instanceof Generics<T> other;
    }
}
