echo start
cat <<EOF
the closer is indented
  EOF
