cat <<EOF | sort <<-"LAST" > out # two bodies follow
if this were code (
EOF is not alone here
EOF
	b
	a
	LAST
if grep -q then <<X; then
fi
X
  echo if then fi
fi
