<list>
  <item>salt & pepper</item>
  <item>&nbsp;</entry>
  <item kind=>tea</item>
</list>
