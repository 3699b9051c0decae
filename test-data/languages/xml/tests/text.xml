<?xml version="1.0"?>
<note to = "you" lang='en'> a = "b <b>c > d</b> <br/> &lt;&#233;<!-- <no> --><![CDATA[<&>]]></note>
