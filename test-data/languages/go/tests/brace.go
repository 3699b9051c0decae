package main

func check(a int) {
	if a < 0
	{
		return
	}
	print(a,
		a
	)
}
