package main

import ("fmt"; "os")

func step(a int,
	b int,
) int {
	sum := a +
		b // the operator keeps the line open
	-b
	fmt.
		Println(sum) /* a comment with a break
	ends the line */ sum++
	if sum > 9 { return }
	return
	(sum)
}
