/** The tables of a folder that has none. */
export const STARTER_TABLES: Readonly<Record<string, string>> = {
  'customers.csv': `id,name,email,city
1,Ada Berg,ada@example.com,Oslo
2,Sam Costa,sam@example.com,Lisbon
3,Mei Ito,mei@example.com,Oslo
`,
  'orders.csv': `id,customerId,placed,total,paid
1,1,2024-01-31,49.90,true
2,1,2024-03-05,12.50,false
3,2,2024-03-18,230.00,true
`,
};
