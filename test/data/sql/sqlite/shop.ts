import { openFolder } from '../../../support/data.js';

/** The instants of `items` are 10:00, 11:00, 10:00 and 10:30:00.5 UTC, and those of `events` 10:00, 00:00 and 00:30. */
export const SHOP = {
  'db/items.csv': `id,name,price,qty,ok,day,at,tags,cost,flag
1,Émile,19.99,7,true,31/01/2024,2024-03-01T12:00:00+02:00,"[1,2]",$9.50,t
2,ÅSA,0.10,3,false,01/02/2024,2024-03-01 11:00:00,"{""a"":0.1}",$10.00,f
3,straße,1.20,3,true,15/12/2023,2024-03-01T10:00:00Z,,"$1,200.00",t
4,50%_x,2.675,1,,,2024-03-01T05:30:00.500-05:00,[],,
5,ΟΔΟΣ,1.005,100,false,29/02/2024,,"[""x""]",$1.00,f`,
  'db/events.csv': `id,at,day,n
1,2024-03-01 10:00:00+00,2024-03-01,5
2,2024-03-01T00:00:00,2024-02-29,NULL
3,2024-02-29T23:30:00-01:00,2024-01-31,12`,
  'WireMockCsv.json.conf': { tables: { items: { primaryKey: 'id', columns: { tags: 'json' } } } },
};

export const openShop = () => openFolder(SHOP);
