package example.shapes;

import static java.lang.Math.*;

@Marked(value = {1, 2}, by = @Author("me"))
enum Kind {
    A, B(2) { };

    Kind(int... sizes) { this(); }

    void run() throws Exception {
        outer: for (int i = 0, n[] = {1}; i < 1; i++) if (a) if (b) break outer; else continue;
        try (var in = open(); out) { } catch (A | B e) { } finally { }
        switch (c) { case 'x': case '\n': text = """
            a "block"
            """; default: }
    }
}
