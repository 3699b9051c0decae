(a, { b }, [c] = []) => ({ a });
(a, { b }, [c] = []);
async (a) => await a;
async(a);
({ a = 1, b: [c.d, ...e] } = f);
