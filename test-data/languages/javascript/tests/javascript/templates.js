tag`a ${b} $ // no comment ${`nested ${{ c }.c}`} \${d}`;
